name: A request for a user B who lacks the service is denied for the long term
vars: {b: 262-1001-2002}
steps:
  - send: north
    message: setup
    calling: 2449
    called: 2621
    pdus: [{pdu: ccbs.monitor, ccbsi: 1, calling: 244-9-4711, called: $b}]
  # In RELEASE, or in CONNECT if the gateway has another use for the connection.
  - {expect: north, pdus: [{pdu: ccbs.monitor-ack, ccbsi: 1, reject: long-term-denial}]}
