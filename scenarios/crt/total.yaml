name: Not even an emergency call takes a call of total value
ignore:
  - {on: south, message: call-proceeding}
steps:
  - send: south
    message: setup
    calling: 2405
    called: 2621
    pdus:
      - {pdu: isiic.setup, originating: 240-5, calling: 240-5-815, called: 262-1001-1007}
      - {pdu: crt.isi-forward, crv: total}
  - {expect: home, call: protected, event: offered, crv: total}
  - {send: home, call: protected, pdus: [{pdu: isiic.connect}]}
  - {expect: south, message: connect}

  - {send: home, call: emergency, pdus: [{pdu: isiic.setup, calling: 262-1001-1112, called: 240-5-900, priority: 15}]}
  - {expect: home, call: emergency, event: released, pdus: [{pdu: isiic.disconnect, cause: congestion}]}
  - silence: 50ms
