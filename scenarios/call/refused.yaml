name: Calls to an unknown SwMI, and from one that the link may not speak for, are refused
steps:
  - send: north
    call: nowhere
    message: setup
    calling: 2449
    called: 9999
    pdus: [{pdu: isiic.setup, originating: 244-9, calling: 244-9-4711, called: 999-9-1}]
  - {expect: north, call: nowhere, message: release-complete, cause: no-route}

  - send: north
    call: foreign
    message: setup
    calling: 2449
    called: 2621
    pdus: [{pdu: isiic.setup, originating: 240-5, calling: 240-5-815, called: 262-1001-1007}]
  - {expect: north, call: foreign, message: release-complete, cause: call-rejected}
  - {silence: 50ms, on: home}
