import type { Socket } from 'node:net';
import { deserialize, serialize } from 'node:v8';

const LENGTH_BYTES = 4;

export function sendMessage(socket: Socket, message: object): void {
  const body = serialize(message);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(body.length);
  socket.cork();
  socket.write(length);
  socket.write(body);
  socket.uncork();
}

/** A message that its sender did not live to finish is never delivered. */
export function onMessages(socket: Socket, deliver: (message: unknown) => void): void {
  let length: number | undefined;
  const take = (bytes: number): Buffer | null => socket.read(bytes) as Buffer | null;
  socket.on('readable', () => {
    for (;;) {
      const wanted = length ?? LENGTH_BYTES;
      const bytes = take(wanted);
      if (bytes?.length !== wanted) return;
      if (length === undefined) {
        length = bytes.readUInt32BE();
      } else {
        length = undefined;
        deliver(deserialize(bytes));
      }
    }
  });
}
