name: A home user calls across the border and hangs up
vars: {caller: 262-1001-1007, called: 244-9-4711}
steps:
  - {send: home, call: a, pdus: [{pdu: isiic.setup, calling: $caller, called: $called}]}
  - {expect: home, call: a, event: routed}
  - {expect: home, call: a, event: connected}
  - {send: home, call: a, pdus: [{pdu: isiic.connect-ack}]}
  - {send: home, call: a, pdus: [{pdu: isiic.disconnect, cause: user-request}]}
