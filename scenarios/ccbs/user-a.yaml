name: A home user meets a busy user of another SwMI, is recalled, and gets through
vars: {a: 262-1001-1011, b: 244-9-4711}
ignore:
  - {on: north, message: facility, pdus: [{pdu: ccbs.monitor}]}   # repeated 1 s after an earlier scenario has ended its connection
  - {on: home, event: routed}
steps:
  - {send: home, call: busy, call_id: 41, pdus: [{pdu: isiic.setup, calling: $a, called: $b}]}
  - {expect: north, call: busy, message: setup}
  - {send: north, call: busy, message: release-complete, cause: user-busy, pdus: [{pdu: isiic.disconnect, cause: called-busy}]}
  - {expect: home, call: busy, event: released, pdus: [{pdu: ccbs.call-information-retention, call_id: 41, called: $b}]}

  - {send: home, user: $a, pdus: [{pdu: ccbs.request, call_id: 41}]}
  - expect: north
    call: signalling
    message: setup
    pdus: [{pdu: ccbs.monitor, ccbsi: {save: id}, calling: $a, called: $b}]
  - {send: north, call: signalling, message: connect, pdus: [{pdu: ccbs.monitor-ack, ccbsi: $id, calling: $a, called: $b}]}
  - any_order:
      - {expect: home, user: $a, watch: true}
      - {expect: home, user: $a, pdus: [{pdu: ccbs.request-ack, ccbsi: $id, reject: null}]}
  - {send: home, user: $a, state: free}

  - {send: north, call: signalling, message: facility, pdus: [{pdu: ccbs.free-notification, ccbsi: $id, calling: $a, called: $b}]}
  - {expect: home, user: $a, pdus: [{pdu: ccbs.recall, ccbsi: $id}]}

  - send: home
    call: again
    pdus:
      - {pdu: isiic.setup, calling: $a, called: $b}
      - {pdu: ccbs.ccbsi, ccbsi: $id}
  - {expect: north, call: again, message: setup, pdus: [{pdu: isiic.setup, called: $b}, {pdu: ccbs.ccbsi, ccbsi: $id}]}
  - {send: north, call: again, message: connect, pdus: [{pdu: isiic.connect, connected: $b}]}
  - any_order:
      - {expect: home, call: again, event: connected}
      - {expect: home, user: $a, pdus: [{pdu: ccbs.cancelled, ccbsi: $id, cause: normal}]}
      - {expect: home, user: $a, watch: false}
