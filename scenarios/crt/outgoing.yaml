name: A home user's call has his default value, or the nearest to what he asks for
vars: {caller: 262-1001-1007, called: 244-9-4711}
ignore:
  - {on: home, event: routed}
steps:
  - {send: home, call: plain, pdus: [{pdu: isiic.setup, calling: $caller, called: $called}]}
  - {expect: north, call: plain, message: setup, pdus: [{pdu: crt.isi-forward, crv: low}]}

  - send: home
    call: bold
    pdus:
      - {pdu: isiic.setup, calling: $caller, called: $called}
      - {pdu: crt.forward, crv: total}
  - {expect: north, call: bold, message: setup, pdus: [{pdu: crt.isi-forward, crv: medium}]}
  - {expect: home, call: bold, event: crv-adjusted}
