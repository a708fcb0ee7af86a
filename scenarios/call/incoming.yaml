name: A call from another SwMI is offered, answered and cleared by the caller
vars: {caller: 244-9-4711, called: 262-1001-2001}
steps:
  - send: north
    message: setup
    calling: 2449
    called: 2621
    circuit: 2
    pdus: [{pdu: isiic.setup, originating: 244-9, calling: $caller, called: $called, priority: 5}]
  - {expect: north, message: call-proceeding, circuit: 2}
  - expect: home
    call: a
    event: offered
    link: north
    circuit: 2
    pdus: [{pdu: isiic.setup, calling: $caller, called: $called, priority: 5}]

  - {send: home, call: a, pdus: [{pdu: isiic.alerting}]}
  - {expect: north, message: alerting, pdus: [{pdu: isiic.alerting}]}
  - {send: home, call: a, pdus: [{pdu: isiic.connect}]}
  - {expect: north, message: connect, pdus: [{pdu: isiic.connect, terminating: 262-1001, connected: $called}]}

  - {send: north, message: disconnect, pdus: [{pdu: isiic.disconnect, cause: user-request}]}
  - {expect: home, call: a, event: released, pdus: [{pdu: isiic.disconnect, cause: user-request}]}
  - {expect: north, message: release}
  - {send: north, message: release-complete}
