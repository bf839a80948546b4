// The stored form of a state map. As in the context database of Lee et al., each frame address
// stands once, followed by the places of its cells. docs/state.md gives the layout.
import { findDevice } from '#bitstream';
import { HotseatError } from '#errors';
import { CELL_KINDS } from './cell-shapes.js';
import { encodeNumbers, NumberReader } from './golomb.js';
import { seal, unseal, type SealedFormat } from './sealed.js';
import { layOut, type StateCell, type StateMap } from './state-map.js';

const FORMAT: SealedFormat = { noun: 'state map', magic: 'HSSM', version: 1 };
const AT = { idcode: 32, named: 36, positions: 37 };

function groupBy(cells: StateCell[], keyOf: (cell: StateCell) => number): Map<number, StateCell[]> {
  const groups = new Map<number, StateCell[]>();
  for (const cell of cells) {
    const group = groups.get(keyOf(cell));
    if (group) group.push(cell);
    else groups.set(keyOf(cell), [cell]);
  }
  return groups;
}

export function encodeStateMap(map: StateMap): Uint8Array {
  const kindOf = ({ kind }: StateCell): number => CELL_KINDS.indexOf(kind);
  const cells = map.cells.toSorted(
    (a, b) => a.address - b.address || kindOf(a) - kindOf(b) || a.offset - b.offset,
  );
  const frames = groupBy(cells, ({ address }) => address);
  const numbers = [frames.size];
  let lastAddress = 0;
  for (const [address, inFrame] of frames) {
    const kinds = groupBy(inFrame, kindOf);
    numbers.push(address - lastAddress, kinds.size);
    lastAddress = address;
    for (const [kind, ofKind] of kinds) {
      numbers.push(kind, ofKind.length);
      ofKind.forEach(({ offset }, index) => {
        numbers.push(index === 0 ? offset : offset - ofKind[index - 1].offset - 1);
      });
    }
  }

  const header = Buffer.alloc(AT.positions);
  header.write(map.stateClass, 'hex');
  header.writeUInt32BE(map.device.idcode, AT.idcode);
  header[AT.named] = Number(map.named);
  const names = cells.map(({ name }) => name ?? '');
  const text = names.some(Boolean) ? names.join('\n') : '';
  return seal(FORMAT, [header, encodeNumbers(numbers), Buffer.from(text)]);
}

function readCells(numbers: NumberReader): StateCell[] {
  const cells: StateCell[] = [];
  let address = 0;
  for (let frames = numbers.next(); frames > 0; frames--) {
    address += numbers.next();
    for (let kinds = numbers.next(); kinds > 0; kinds--) {
      const kind = CELL_KINDS.at(numbers.next());
      if (!kind) {
        throw new HotseatError(
          'unsupported',
          'the state map has a new kind of cell. Upgrade Hotseat.',
        );
      }
      for (let count = numbers.next(), offset = -1; count > 0; count--) {
        offset += numbers.next() + 1;
        cells.push({ kind, address, offset });
      }
    }
  }
  return cells;
}

export function decodeStateMap(bytes: Uint8Array, name = 'the state map'): StateMap {
  const body = unseal(FORMAT, bytes, name);
  const numbers = new NumberReader(body.subarray(AT.positions));
  const cells = readCells(numbers);
  const names = Buffer.from(numbers.rest()).toString().split('\n');
  cells.forEach((cell, index) => {
    if (names[index]) cell.name = names[index];
  });
  return {
    ...layOut(findDevice(body.readUInt32BE(AT.idcode)), cells, body[AT.named] === 1),
    stateClass: body.toString('hex', 0, AT.idcode),
  };
}
