name: A peer's value is held to its link's limit, and the called side's goes back as it is
ignore:
  - {on: south, message: connect-acknowledge}
steps:
  - send: north
    message: setup
    calling: 2449
    called: 2405
    pdus:
      - {pdu: isiic.setup, originating: 244-9, calling: 244-9-4711, called: 240-5-815}
      - {pdu: crt.isi-forward, crv: total}
  - {expect: north, message: call-proceeding}
  - {expect: south, message: setup, pdus: [{pdu: crt.isi-forward, crv: medium}]}

  - send: south
    message: connect
    pdus:
      - {pdu: isiic.connect, terminating: 240-5, connected: 240-5-815}
      - {pdu: crt.isi-backward, crv: total}
  - {expect: north, message: connect, pdus: [{pdu: crt.isi-backward, crv: total}]}
