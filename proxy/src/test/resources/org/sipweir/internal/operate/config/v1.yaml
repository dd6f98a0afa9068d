# Version 1 of the file, with every setting away from its default. It must always stay readable.
version: 1
listen:
  - udp:127.0.0.1:5070
  - address: "tls:[::1]"
    advertise: edge.example.com:443
backend:
  - udp:192.0.2.1:5060
  - tcp:pbx.example.com,weight=0.5
  - {address: "tls:[2001:db8::1]:5061", weight: 2, priority: 1}
advertise: 203.0.113.5
name-server: 192.0.2.53
admission: observe
resend-control: off
control: on-off
delay-target: 0.1s
low: 10
high: 20
limit: 30
throttle: 50%
t1: 250ms
oc-offer: loss,rate
affinity: user
allow: [192.0.2.0/24]
deny: [192.0.2.66]
trust: ["2001:db8::/32"]
source:
  - address: 192.0.2.0/28
    weight: 3
emergency-number: [000, +112]
urgent-share: 0.1
address-header: X-Real-IP
tls-certificate: certificate.pem
tls-key: key.pem
tls-backend-ca: backends.pem
tls-client-ca: clients.pem
tls-require-client-certificate: on
max-message-bytes: 4000
max-headers: 64
max-connections: 100
max-connections-per-source: 10
max-transactions: 5000
max-held: 7
idle-timeout: 1h
message-timeout: 2s
admin: 0.0.0.0:9999
admin-token-file: admin.token
admin-read-token-file: read.token
key-file: /var/lib/sipweir/key
drain-timeout: 2m
loops: 3
