name: A home user includes a third party, and both others are notified
vars: {served: 262-1001-1021, second: 244-9-4711, third: 244-9-4712}
ignore:
  - {on: home, event: routed}
steps:
  - {send: home, call: first, pdus: [{pdu: isiic.setup, calling: $served, called: $second}]}
  - {expect: north, call: first, message: setup}
  - {send: north, call: first, message: connect, pdus: [{pdu: isiic.connect, connected: $second}]}
  - {expect: home, call: first, event: connected}

  - {send: home, call: first, pdus: [{pdu: ic.invoke, party: $third}]}
  - {expect: north, call: added, message: setup, pdus: [{pdu: isiic.setup, calling: $served, called: $third, notification: 13}]}
  - {send: north, call: added, message: connect, pdus: [{pdu: isiic.connect, connected: $third}]}
  - any_order:
      - {expect: home, call: added, event: connected, join: first}
      - {expect: home, call: first, pdus: [{pdu: ic.included, party: $third}]}
      - {expect: north, call: added, pdus: [{pdu: isiic.connect-ack}]}
      - {expect: north, call: added, pdus: [{pdu: isiic.info-demand, notification: 13, modify: {duplex: false}}]}
      - {expect: north, call: first, pdus: [{pdu: isiic.info-demand, notification: 13, modify: {duplex: false}}]}
