// ORCA streams as strings of ones and zeros, spelled from Tables 3 and 4 of the vendor's document.
// Nothing here comes from the code under test.
const bits = (value, width) => value.toString(2).padStart(width, '0');
const STOP = '11111111';

export const bytesOf = (digits) =>
  Buffer.from(
    digits
      .replace(/\s/g, '')
      .match(/.{1,8}/g)
      .map((byte) => parseInt(byte.padEnd(8, '1'), 2)),
  );

/** With its checksum, the XOR of its bytes, and its stop bits. */
export const framed = (body) =>
  body +
  bits(
    bytesOf(body).reduce((a, b) => a ^ b),
    8,
  ) +
  STOP;

/** Made up: the document lists no part's ID. */
export const PART_ID = 0x1a2b3;

export const idFrame = (id = PART_ID) => framed('0101111111111111' + '0'.repeat(44) + bits(id, 20));
export const FPGA_HEADER = '11110010' + STOP;
export const address = (at) => framed('00' + bits(at, 14));
export const data = (digits, size = 900) => framed('01' + '00' + digits.padEnd(size, '0'));
export const FINISH = '00' + '1'.repeat(14) + STOP + STOP;
export const MORE = '10' + '1'.repeat(14) + STOP + STOP;
export const RAM_HEADER = '11110001' + 'L'.repeat(24) + STOP;
export const ramAddress = (at) => framed('00' + bits(at, 6));
export const ramData = (...words) =>
  framed(
    '01' +
      '000000' +
      words
        .map((word) => bits(word, 18))
        .join('')
        .padEnd(512 * 18, '0'),
  );

/** Puts ones around the pieces, and the length count, plus `error`, where they have L's. */
export function counted(pieces, error = 0) {
  const digits = STOP + pieces.join('');
  return digits.replaceAll('L'.repeat(24), bits(digits.length + error, 24)) + STOP;
}

export const HEADER = '11110010' + 'L'.repeat(24) + STOP;
export const device = (frames, id = PART_ID) =>
  idFrame(id) + FPGA_HEADER + frames.join('') + FINISH;
export const stream = (...frames) => counted([HEADER, device(frames)]);

export const flipped = (digits, at) =>
  digits.slice(0, at) + (1 - digits[at]) + digits.slice(at + 1);

/** An OR4E2's frame 5 and RAM block 2, with every checksum and count worked out in advance. */
export const LITERAL = [
  '11111111',
  '11110010 00000000 00101000 11110000 11111111', // 10,480 bits
  '01011111 11111111' + '0'.repeat(44) + '0001 10100010 10110011 10110000 11111111',
  '11110010 11111111',
  '00 00000000000101 00000101 11111111',
  '01 00 1001' + '0'.repeat(888) + '00000011 01001010 11111111',
  '10 11111111111111 11111111 11111111',
  '11110001 00000000 00101000 11110000 11111111',
  '00 000010 00000010 11111111',
  '01 000000 111111111111111111' + '0'.repeat(510 * 18) + '000000000000000001 10000001 11111111',
  '00 11111111111111 11111111 11111111',
  '11111111',
]
  .join('')
  .replaceAll(' ', '');

const FIRST_FRAME = 8 + 40 + 96 + 16;
const GOOD = stream(data('1'), address(9), data('11'));
const FRAME = 920;

/** What is wrong, the kind of error, and the stream. */
export const FAULTY = [
  ['another part ID', 'id', counted([HEADER, device([data('1')], PART_ID + 1)])],
  [
    'a reserved bit set',
    'id',
    counted([
      HEADER,
      framed('0101111111111111' + '1'.padEnd(44, '0') + bits(PART_ID, 20)),
      FPGA_HEADER,
      FINISH,
    ]),
  ],
  ['a changed bit in the ID frame', 'checksum', flipped(GOOD, 8 + 40 + 79)],
  ['a changed bit in a data frame', 'checksum', flipped(GOOD, FIRST_FRAME + 500)],
  ['a changed bit in an address frame', 'checksum', flipped(GOOD, FIRST_FRAME + FRAME + 15)],
  ['a changed bit in a RAM block', 'checksum', flipped(LITERAL, 5000)],
  ['a 0 in the stop bits of a data frame', 'alignment', flipped(GOOD, FIRST_FRAME + FRAME - 3)],
  [
    'a 0 in the stop bits of an address frame',
    'alignment',
    flipped(GOOD, FIRST_FRAME + FRAME + 31),
  ],
  ['a 0 in the stop bits of the postamble', 'alignment', flipped(GOOD, GOOD.length - 9)],
  ['a lost bit', 'alignment', GOOD.slice(0, FIRST_FRAME + 99) + GOOD.slice(FIRST_FRAME + 100)],
  ['a 1 in the alignment bits', 'alignment', stream(framed('0110'.padEnd(904, '0')))],
  ['an address past the last frame', 'address', stream(address(1796), data('1'))],
  ['a frame after the last', 'address', stream(address(1795), data('1'), data('1'))],
];
