name: A call passes from one SwMI to another, and so does its busy cause
vars: {caller: 244-9-4711, called: 240-5-815}
steps:
  - send: north
    message: setup
    calling: 2449
    called: 2405
    pdus: [{pdu: isiic.setup, originating: 244-9, calling: $caller, called: $called}]
  - {expect: north, message: call-proceeding}
  - {expect: south, message: setup, calling: 2449, called: 2405, pdus: [{pdu: isiic.setup, calling: $caller, called: $called}]}

  - {send: south, message: disconnect, cause: user-busy, pdus: [{pdu: isiic.disconnect, cause: called-busy}]}
  - any_order:
      - {expect: south, message: release}
      - {expect: north, message: disconnect, cause: user-busy, pdus: [{pdu: isiic.disconnect, cause: called-busy}]}
  - {send: south, message: release-complete}
  - {send: north, message: release}
  - {expect: north, message: release-complete}
