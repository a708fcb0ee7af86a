name: Towards a PBX the value is an ECMA-264 protection level, both ways
steps:
  - send: home
    call: a
    pdus:
      - {pdu: isiic.setup, calling: 262-1001-1007, called: 262-1001-9002042}
      - {pdu: crt.forward, crv: medium}
  - expect: pbx
    message: setup
    calling: 61007
    called: 2042
    apdus: [{operation: callProtectionRequest, argument: {level: medium}}]
  - {expect: home, call: a, event: routed, link: pbx, crv: medium}

  - {send: pbx, message: connect, apdus: [{operation: callProtectionRequest, argument: {level: total}}]}
  - {expect: pbx, message: connect-acknowledge}
  - {expect: home, call: a, event: connected, crv: total}
