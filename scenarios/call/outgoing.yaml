name: A home user calls another SwMI, talks and hangs up
vars: {caller: 262-1001-2001, called: 244-9-4711}
steps:
  - {send: home, call: a, pdus: [{pdu: isiic.setup, calling: $caller, called: $called}]}
  - expect: north
    message: setup
    calling: 2621
    called: 2449
    circuit: {save: circuit}
    pdus: [{pdu: isiic.setup, originating: 262-1001, calling: $caller, called: $called}]
  - {expect: home, call: a, event: routed, link: north, circuit: $circuit}

  - {send: north, message: call-proceeding, circuit: $circuit}
  - {send: north, message: connect, pdus: [{pdu: isiic.connect, terminating: 244-9, connected: $called}]}
  - {expect: home, call: a, event: connected, pdus: [{pdu: isiic.connect, connected: $called}]}

  - {send: home, call: a, pdus: [{pdu: isiic.tx-granted, grant: 1}]}
  - {expect: north, message: facility, pdus: [{pdu: isiic.tx-granted, grant: 1}]}

  - {send: home, call: a, pdus: [{pdu: isiic.disconnect, cause: user-request}]}
  - {expect: north, message: disconnect, cause: normal-clearing, pdus: [{pdu: isiic.disconnect, cause: user-request}]}
  - {send: north, message: release}
  - {expect: north, message: release-complete}
