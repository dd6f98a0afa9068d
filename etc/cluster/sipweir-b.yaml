# sipweir on node b. See docs/scaling-out.md.
version: 1
backend:
  - udp:192.0.2.30:5060
listen:
  - udp:192.0.2.22:5060   # this node's slot comes first, which makes it the address that backends see
  - udp:192.0.2.21:5060   # the slot that it may inherit
  - udp:192.0.2.10:5060   # the service address
  - tcp:192.0.2.22:5060   # connections leave from here; from the service address, their answers would go to the director
  - tcp:192.0.2.21:5060
  - tcp:192.0.2.10:5060
