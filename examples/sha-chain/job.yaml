# Hashes a seed 2,000 times over: about 130,000 cycles.
design: sha-chain
steps:
  - write: { address: 0x10, value: 2000 } # links
  - write: { address: 0x18, value: 0x2545f491 } # seed
  - write: { address: 0x00, value: 1 } # start
  - wait: { address: 0x00, mask: 0x2, equals: 0x2 } # done
  - read: { address: 0x20, name: h0 }
  - read: { address: 0x24, name: h1 }
  - read: { address: 0x28, name: h2 }
  - read: { address: 0x2c, name: h3 }
  - read: { address: 0x30, name: h4 }
  - read: { address: 0x34, name: h5 }
  - read: { address: 0x38, name: h6 }
  - read: { address: 0x3c, name: h7 }
