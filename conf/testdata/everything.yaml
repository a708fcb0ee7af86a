# Every key, and none at its default. Zürich is here for the sake of its ü.
node:
  mni: 228-0077
  number: 0041
  state: ../var/state
  drain: 1m
  max_transit: 4

api:
  listen: 0.0.0.0:8443
  tls: {cert: api.pem, key: api.key, client_ca: clients.pem}
  tokens:
    - {name: noc, token: 0123456789abcdefXYZ, rights: [read, manage]}
    - {name: swmi, file: swmi.token, rights: home}
  clients:
    - {name: swmi.example, rights: [home, read]}
  origins: ["https://noc.example:443/"]
  hosts: [gateway.example]

links:
  - name: zürich
    listen: tls://192.0.2.1:4029
    allow: [192.0.2.9, "2001:db8::/32"]
    tls: {cert: link.pem, key: link.key, ca: peers.pem, peer_name: north.example}
    side: b
    circuits: 030
    timeslots: true
    swmis:
      - {mni: 244-9, number: "2449"}
    accept_from: [240-5]
    services: [crt, 3]
    max_crv: low
    max_priority: 13
    limits: {setup_rate: 50, calls: 60, connections: 70, queue: 1.5MiB}
    heartbeat: 500ms
    misses: 6
    probe: true
    connect_timeout: 5s
    reconnect_min: 1s
    reconnect_max: 9s
    close_timeout: 4s
  - name: e1
    protocol: qsig
    connect: [sctp://192.0.2.20:9900, sctp://192.0.2.21:9900]
    framing: iua
    interface_id: 7
    ppid: 99
    gateway_ssi: 16777186
    protection: {none: 1, low: 2, medium: 3, total: 3}
    interruption: {12: 0, 13: 1, 14: 2, 15: 2}
    overlap: true
    release_connection: true

numbering:
  - {first: 228-77-9002000, last: 228-77-9002999, number: 02000, link: e1}

subscribers:
  - first: 228-77-1000
    last: 228-77-1999
    crt: {default: medium, min: low, max: medium}
    crt_for:
      individual: {default: low}
      group: {min: medium}
      acknowledged: true
      broadcast: {min: total}
      data: false
    ccbs: true
    ic: true
  - {first: 228-77-1500, group: true}

generally_available:
  crt: {default: medium, min: low, max: total}
  ccbs: true
  ic: true

authorized_users:
  - {user: 228-77-1, first: 228-77-1000, last: 228-77-1099, define: true, activate: true, max_crv: medium}

visitors: {services: [crt], max_crv: low, per_peer: 500}

preemption:
  beats: {12: nothing, 13: none, 14: low, 15: total}
  warning: 3s

timers:
  call: {t301: 31s, t302: 2s, t303: 3s, t304: 24s, t305: 5s, t308: 8s, t309: 9s, t310: 10s, t313: 13s, t316: 16s, t322: 22s}
  ccbs: {t1: 11s, t2: 22m, t3: 13s, t4: 44s, t5: 55s, t6: 0s}

crt: {forbid_change: true, on_request: true}
ccbs: {max_requests: 1000}
ic: {enabled: false, max_included: 3}
home: {services: [2, 7], short_data: true, max_calls: 5000}
log: {level: debug, format: json}
capture: {ring: 1MB, folder: captures, file_size: 2 MiB, file_count: 3}
records: {file: calls.jsonl}
metrics: false

redundancy:
  endpoints: [192.0.2.11:2379, https://192.0.2.12:2379]
  prefix: /pairs/east
  name: east-1
  lease: 8s
  username: isigw
  password_file: etcd.password
  tls: {cert: etcd.pem, key: etcd.key, ca: etcd-ca.pem}
