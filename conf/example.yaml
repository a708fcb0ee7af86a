# An isigw gateway. As it stands, this file runs on loopback:
#
#   isigw check -c FILE
#   isigw run -c FILE
#
# A line with no space after its # is a setting: remove the # to use it.
# Paths are relative to this file. docs/configuration.md has every key.

node:
  mni: 262-1001                  # the home SwMI, as MCC-MNC
  number: "2621"                 # the PISN number by which peers reach it
  state: ./state                 # folder of the embedded store

# The home interface, management, the console, /metrics, /healthz and /readyz.
# Off loopback it needs tokens or client certificates.
api:
  listen: 127.0.0.1:7392
  #tls: {cert: api.pem, key: api.key}
  #tokens:
  #  - {name: swmi, file: swmi.token, rights: [home]}
  #  - {name: operators, file: operators.token, rights: [read, manage]}

# One end of a link has listen, the other connect. The schemes are sctp (the
# Linux kernel's, for production), sctp+udp, tcp and tls.
links:
  - name: north
    listen: sctp+udp://127.0.0.1:9899
    allow: [127.0.0.1]           # who may connect; required off loopback
    circuits: 30                 # calls at once
    swmis:                       # the networks that it leads to, and speaks for
      - {mni: 244-9, number: "2449"}
    services: [crt, ccbs, ic]    # what may cross this border
    max_crv: medium              # the highest protection that the peer's calls get
    #max_priority: 15            # and their highest priority; from 12 up they pre-empt

  # A PBX, or with dss1 the public ISDN.
  #- name: pbx
  #  protocol: qsig
  #  connect: tcp://127.0.0.1:4029
  #  circuits: 30
  #  gateway_ssi: 16777186       # dialled with any number outside the plan below

# The numbers that stand for TETRA identities on a qsig or dss1 link.
#numbering:
#  - {first: 262-1001-1000, last: 262-1001-1999, number: "61000"}
#  - {first: 262-1001-9002000, last: 262-1001-9002999, number: "2000", link: pbx}

# The home SwMI's users and groups, and their services. Call retention values
# are none, low, medium and total.
subscribers:
  - first: 262-1001-1000
    last: 262-1001-1999
    crt: {default: low, min: none, max: medium}
    ccbs: true
    ic: true

# On a full link, the highest retention value that each call priority may take.
preemption:
  beats: {12: none, 13: low, 14: medium, 15: medium}
  warning: 0s                    # notice for the call that is taken

#timers:
#  call: {t309: 30s}             # how long calls outlive the loss of a link
#  ccbs: {t2: 30m, t6: 5s}

log:
  level: info                    # debug adds each change of a call's state

# The latest messages are always in memory, for isigw capture. These add files.
#capture: {folder: ./captures, file_size: 64MiB, file_count: 10}
#records: {file: ./calls.jsonl}

# An active and a standby node that share their records in etcd.
#redundancy:
#  endpoints: [192.0.2.11:2379, 192.0.2.12:2379, 192.0.2.13:2379]
