name: On a full link priority 13 cannot take a call of medium value, and an emergency call can
ignore:
  - {on: north, message: call-proceeding}
  - {on: south, message: connect-acknowledge}
steps:
  - send: north
    call: first
    message: setup
    calling: 2449
    called: 2405
    circuit: 2
    pdus:
      - {pdu: isiic.setup, originating: 244-9, calling: 244-9-4711, called: 240-5-815, priority: 5}
      - {pdu: crt.isi-forward, crv: medium}
  - {expect: south, call: first, message: setup}
  - {send: south, call: first, message: connect, pdus: [{pdu: isiic.connect, connected: 240-5-815}]}
  - {expect: north, call: first, message: connect}

  - send: north
    call: urgent
    message: setup
    calling: 2449
    called: 2405
    circuit: 4
    pdus: [{pdu: isiic.setup, originating: 244-9, calling: 244-9-110, called: 240-5-900, priority: 13}]
  - {expect: north, call: urgent, message: release-complete, cause: no-circuit}

  - send: north
    call: emergency
    message: setup
    calling: 2449
    called: 2405
    circuit: 4
    pdus: [{pdu: isiic.setup, originating: 244-9, calling: 244-9-112, called: 240-5-900, priority: 15}]
  - any_order:
      - {expect: north, call: first, message: disconnect, pdus: [{pdu: isiic.disconnect, cause: pre-empted}]}
      - {expect: south, call: first, message: disconnect, pdus: [{pdu: isiic.disconnect, cause: pre-empted}]}
  - {silence: 50ms, on: south}   # the circuit is not free yet
  - {send: south, call: first, message: release}
  - {expect: south, call: first, message: release-complete}
  - {expect: south, call: emergency, message: setup, pdus: [{pdu: isiic.setup, calling: 244-9-112, priority: 15}]}
