name: User A lists his request and cancels it, and the other SwMI is told
vars: {a: 262-1001-1013, b: 244-9-4712}
ignore:
  - {on: north, message: facility, pdus: [{pdu: ccbs.monitor}]}   # repeated 1 s after an earlier scenario has ended its connection
  - {on: home, event: routed}
  - {on: home, watch: {not: null}}
steps:
  - {send: home, call: busy, call_id: 42, pdus: [{pdu: isiic.setup, calling: $a, called: $b}]}
  - {expect: north, call: busy, message: setup}
  - {send: north, call: busy, message: release-complete, cause: user-busy, pdus: [{pdu: isiic.disconnect, cause: called-busy}]}
  - {expect: home, call: busy, event: released}

  - {send: home, user: $a, pdus: [{pdu: ccbs.request, call_id: 42}]}
  - {expect: north, call: signalling, message: setup, pdus: [{pdu: ccbs.monitor, ccbsi: {save: id}}]}
  - {send: north, call: signalling, message: connect, pdus: [{pdu: ccbs.monitor-ack, ccbsi: $id, calling: $a, called: $b}]}
  - {expect: home, user: $a, pdus: [{pdu: ccbs.request-ack, reject: null}]}

  - {send: home, user: $a, pdus: [{pdu: ccbs.list, format: 2}]}
  - {expect: home, user: $a, pdus: [{pdu: ccbs.list-ack, requests: [{ccbsi: $id, called: $b}]}]}

  - {send: home, user: $a, pdus: [{pdu: ccbs.cancel, ccbsi: $id}]}
  - {expect: north, call: signalling, message: facility, pdus: [{pdu: ccbs.cancellation, ccbsi: $id, calling: $a, called: $b}]}
  - {expect: home, user: $a, pdus: [{pdu: ccbs.cancel-ack, ccbsi: $id, reject: null}]}
