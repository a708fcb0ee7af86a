name: A user of another SwMI calls a group that is controlled at home
vars: {caller: 244-9-4711, group: 262-1001-5000}
steps:
  - send: north
    message: setup
    calling: 2449
    called: 2621
    pdus: [{pdu: isigc.originating-setup, originating: 244-9, calling: $caller, called: $group}]
  - {expect: north, message: call-proceeding}
  - {expect: home, call: leg, event: offered, pdus: [{pdu: isigc.originating-setup, called: $group}]}

  - {send: home, call: leg, pdus: [{pdu: isigc.setup-initiate, calling: $caller, called: $group}]}
  - {expect: north, message: connect, pdus: [{pdu: isigc.setup-initiate, controlling: 262-1001, called: $group}]}
  - {send: north, message: facility, pdus: [{pdu: isigc.setup-acknowledge, participating: true}]}
  - {expect: home, call: leg, pdus: [{pdu: isigc.setup-acknowledge}]}
  - {send: home, call: leg, pdus: [{pdu: isigc.connect}]}
  - {expect: north, message: facility, pdus: [{pdu: isigc.connect}]}

  - {send: home, call: leg, pdus: [{pdu: isigc.release, kind: full, cause: user-request}]}
  - {expect: north, message: disconnect, pdus: [{pdu: isigc.release, cause: user-request}]}
  - {send: north, message: release}
  - {expect: north, message: release-complete}
