name: A busy home user is monitored for another SwMI, which is told when he is free
vars: {a: 244-9-4711, b: 262-1001-1012}
ignore:
  - {on: north, message: facility, pdus: [{pdu: ccbs.free-notification}]}   # repeated 1 s after an earlier scenario has ended its connection
  - {on: north, message: call-proceeding}
steps:
  - send: north
    call: signalling
    message: setup
    calling: 2449
    called: 2621
    pdus: [{pdu: ccbs.monitor, ccbsi: 1, calling: $a, called: $b}]
  - {expect: north, call: signalling, message: connect, pdus: [{pdu: ccbs.monitor-ack, ccbsi: 1, reject: null}]}
  - {expect: home, user: $b, watch: true}
  - {send: home, user: $b, state: busy}
  - silence: 50ms

  - {send: home, user: $b, state: free}
  - {expect: north, call: signalling, message: facility, pdus: [{pdu: ccbs.free-notification, ccbsi: 1, calling: $a, called: $b}]}

  - send: north
    call: again
    message: setup
    calling: 2449
    called: 2621
    pdus:
      - {pdu: isiic.setup, originating: 244-9, calling: $a, called: $b}
      - {pdu: ccbs.ccbsi, ccbsi: 1}
  - {expect: home, call: again, event: offered, pdus: [{pdu: isiic.setup, calling: $a}]}
  - {send: home, call: again, pdus: [{pdu: isiic.connect}]}
  - {expect: north, call: again, message: connect}
  - any_order:
      - {expect: home, call: again, crv: low}   # user B's own value
      - {expect: home, user: $b, watch: false}
