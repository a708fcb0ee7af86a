name: A home user answers a call from across the border
steps:
  - {expect: home, call: a, event: offered, pdus: [{pdu: isiic.setup}]}
  - {send: home, call: a, pdus: [{pdu: isiic.connect}]}
  - {expect: home, call: a, pdus: [{pdu: isiic.connect-ack}]}
  - {expect: home, call: a, event: released}
