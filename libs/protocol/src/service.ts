import type { ServiceDefinition } from '@grpc/grpc-js';

/** A message with any of its fields left out, at any depth. */
export type Sparse<T> = T extends Date | Uint8Array | string | number | boolean | undefined
  ? T
  : T extends readonly (infer Item)[]
    ? Sparse<Item>[]
    : { [Key in keyof T]?: Sparse<T[Key]> };

interface Codec {
  encode(message: never): { finish(): Uint8Array };
  decode(bytes: Uint8Array): unknown;
  fromPartial(sparse: never): unknown;
}

/** The shapes of the generated `*ServiceDefinition` constants. */
export interface Method {
  name: string;
  requestType: Codec;
  requestStream: boolean;
  responseType: Codec;
  responseStream: boolean;
}
export interface Service {
  fullName: string;
  methods: Record<string, Method>;
}

export type RequestOf<M extends Method> = ReturnType<M['requestType']['decode']>;
export type ResponseOf<M extends Method> = ReturnType<M['responseType']['decode']>;

const serializer = (codec: Codec) => (sparse: unknown) => {
  const bytes = codec.encode(codec.fromPartial(sparse as never) as never).finish();
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
};

export function grpcDefinition(service: Service): ServiceDefinition {
  return Object.fromEntries(
    Object.entries(service.methods).map(([key, method]) => [
      key,
      {
        path: `/${service.fullName}/${method.name}`,
        requestStream: method.requestStream,
        responseStream: method.responseStream,
        requestSerialize: serializer(method.requestType),
        requestDeserialize: (bytes: Buffer) => method.requestType.decode(bytes),
        responseSerialize: serializer(method.responseType),
        responseDeserialize: (bytes: Buffer) => method.responseType.decode(bytes),
      },
    ]),
  );
}
