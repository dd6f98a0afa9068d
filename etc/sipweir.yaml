# sipweir's configuration. Each key is a flag of "sipweir run" without its dashes, and a flag
# overrides its key. Check this file with "sipweir check FILE", and load it with SIGHUP.
# A key that is commented out shows its default or, where it has none, an example.
# A relative file name starts from this file's folder.
version: 1

# The servers to protect. This is the only setting that is required, and it needs no capacity.
backend:
  - udp:127.0.0.1:5080
#  - address: tcp:192.0.2.11:5060
#    weight: 2       # its share of the load while all have room
#    priority: 1     # stands by until all backends with a lower number are down
#    max-calls: 500  # a ceiling on its calls in progress; a lower limit may still be learned
#    media: server   # it carries the audio, or with none it does not; by default its answers tell
#  - tls:pbx.example.com   # a name without a port is looked up as SRV

# Where callers reach sipweir, and what they know it as behind NAT or in a container.
#listen:
#  - udp:0.0.0.0:5060
#  - tcp:0.0.0.0:5060
#advertise: 203.0.113.5

# What backends know sipweir as, if they cannot reach the advertised address.
#backend-advertise: 10.0.0.5

# Known peers, such as a carrier's hosts. Between their addresses, Contact and Route are followed.
#trunk: [198.51.100.0/28]

# TCP balancers, whose connections begin with a PROXY header.
#proxy-protocol-from: [10.0.0.2]

# Gives each side a Contact that leads to sipweir, for peers that ignore Path or Record-Route.
#rewrite-contact: on

# A larger request for a UDP peer tries TCP first.
#max-udp-bytes: 1300

# DNS servers to ask in place of the system's.
#name-server: [192.0.2.53]

## Control

# Start with "observe": nothing is refused, and the status page shows what would have been.
#admission: on
#resend-control: on
#control: bilevel
#delay-target: 200ms

# The thresholds are tuned continuously. To pin them instead, give all three.
#low: 32
#high: 64
#limit: 128

# The share of new work that "control: throttle" refuses in overload.
#throttle: 0.9
#t1: 500ms

# Overload-control algorithms offered to backends. Kamailio 5.6 cannot take "loss,rate".
#oc-offer: loss

# With "user" or "source", each one's new work stays on one backend of the pool.
#affinity: none

## Callers

# With an allow list, nobody else is heard. The deny list wins over it.
#allow: [192.0.2.0/24, "2001:db8::/32"]
#deny: [192.0.2.66]

# Sources whose priority marks are honoured, and sources with a larger share in overload.
#trust: [192.0.2.0/28]
#source:
#  - address: 192.0.2.0/28
#    weight: 3
#    name: carrier-a   # its label in metrics
#    max-calls: 120    # the calls in progress that the whole range may place
#    max-rate: 10      # and its new calls a second

# Bans a source whose passwords keep being rejected, for example at 20/1m, and for so long.
#ban-after: off
#ban-time: 10m

# What goes first in overload besides urn:service:sos, and in what share of admissions.
#emergency-number: ["112", "911"]
#urgent-share: 0.25

# The header in which backends find the caller's address.
#address-header: X-AUTH-IP

## TLS, from PEM files

#tls-certificate: tls/fullchain.pem
#tls-key: tls/key.pem
#tls-backend-ca: tls/backend-ca.pem
#tls-client-ca: tls/client-ca.pem
#tls-require-client-certificate: off

## Limits

#max-message-bytes: 65535
#max-headers: 256
#max-connections: 50000
#max-connections-per-source: 1024
#max-transactions: 2000000
#max-held: 10000
#idle-timeout: 20m
#message-timeout: 10s

## Operation

# The status page, metrics and admin API. Off loopback, reading needs one of the tokens.
# Bans, drains and other changes always need the first.
#admin: 127.0.0.1:9060
#admin-token-file: admin.token
#admin-read-token-file: read.token

# The key that lets calls outlive a restart. Instances that share calls share this file.
#key-file: /var/lib/sipweir/key

# Where bans outlive a restart. By default it lies beside the key.
#ban-file: /var/lib/sipweir/bans

# A line of JSON for each refusal. "-" is standard output.
#refusal-log: "-"

# Copies of messages for Homer or sngrep: from the start or not, of whose calls, and under what number.
#hep: udp:192.0.2.20:9060
#trace: on
#hep-source: [192.0.2.66]
#hep-user: ["201"]
#hep-id: 1

# The longest rehearsal of calls before the ports open.
#warm-up: 1s

# How long to wait after SIGTERM for calls to end.
#drain-timeout: 30s

# Event loops; 0 means as many as the cores warrant.
#loops: 0
