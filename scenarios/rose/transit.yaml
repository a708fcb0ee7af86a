name: In transit an error goes back to the first sender, and a barred service is refused
ignore:
  - {on: north, message: connect-acknowledge}
  - {on: south, message: call-proceeding}
steps:
  - send: south
    message: setup
    calling: 2405
    called: 2449
    pdus: [{pdu: isiic.setup, originating: 240-5, calling: 240-5-815, called: 244-9-4711}]
  - {expect: north, message: setup}
  - {send: north, message: connect, pdus: [{pdu: isiic.connect, connected: 244-9-4711}]}
  - {expect: south, message: connect}

  # The error goes back under the invoke id that the first sender used.
  - {send: south, message: facility, apdus: [{id: 77, pdus: [{pdu: crt.isi-forward, crv: low}]}]}
  - {expect: north, message: facility, apdus: [{id: {save: id}, pdus: [{pdu: crt.isi-forward, crv: low}]}]}
  - {send: north, message: facility, apdus: [{apdu: return-error, id: $id, error_value: request-not-supported}]}
  - {expect: south, message: facility, apdus: [{id: 77, error_value: request-not-supported}]}

  # The link south carries only Call Retention and CCBS.
  - {send: north, message: facility, apdus: [{id: 78, pdus: [{entity: isiss, wire: a0a0/12}]}]}
  - {expect: north, message: facility, apdus: [{id: 78, error_value: request-not-supported}]}
