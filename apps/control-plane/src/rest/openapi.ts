import { z } from 'zod';
import { Problem, PROBLEM_TYPE } from './problem.js';
import { API_PREFIX, type Route, statusOf } from './route.js';
import { ROUTES } from './routes/index.js';

type Schema = z.core.JSONSchema.JSONSchema;

const FILE = { type: 'string', format: 'binary' };

/** Turns zod schemas into JSON Schema, and gathers those that have an id. */
class Components {
  readonly schemas: Record<string, Schema> = {};

  convert(schema: z.ZodType, io: 'input' | 'output'): Schema {
    // Wrapped, so that a schema with an id comes back as a reference.
    const converted = z.toJSONSchema(z.object({ schema }), {
      io,
      override: ({ jsonSchema }) => {
        // Later releases may add fields to an answer.
        if (io === 'output' && jsonSchema.additionalProperties === false) {
          delete jsonSchema.additionalProperties;
        }
        if (jsonSchema.format === 'date-time') delete jsonSchema.pattern;
        if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
        if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      },
    });
    const { $defs, properties } = JSON.parse(
      JSON.stringify(converted).replaceAll('#/$defs/', '#/components/schemas/'),
    ) as { $defs?: Record<string, Schema>; properties: { schema: Schema } };
    Object.assign(this.schemas, $defs);
    return properties.schema;
  }

  parameters(place: 'path' | 'query', fields?: z.ZodObject): object[] {
    const { properties = {}, required = [] } = fields ? this.convert(fields, 'input') : {};
    return Object.entries(properties as Record<string, Schema>).map(
      ([name, { description, ...schema }]) => ({
        name,
        in: place,
        required: required.includes(name),
        description,
        schema,
      }),
    );
  }

  requestBody({ body }: Route): object | undefined {
    if (!body) return undefined;
    const content = { 'application/json': { schema: this.convert(body, 'input') } };
    return { required: !body.safeParse({}).success, content };
  }

  content({ response, download, stream }: Route): object | undefined {
    if (download) return { [download]: { schema: FILE } };
    const type = stream ? 'text/event-stream' : 'application/json';
    return response && { [type]: { schema: this.convert(response, 'output') } };
  }
}

export function openApiDocument(): object {
  const components = new Components();
  const paths: Record<string, Record<string, object>> = {};
  for (const { group, name, route } of ROUTES) {
    (paths[API_PREFIX + route.path] ??= {})[route.method] = {
      operationId: name,
      tags: [group],
      summary: route.summary,
      description: `Roles: ${route.roles.join(', ')}.`,
      parameters: [
        ...components.parameters('path', route.params),
        ...components.parameters('query', route.query),
      ],
      requestBody: components.requestBody(route),
      responses: {
        [statusOf(route)]: { description: 'Success.', content: components.content(route) },
        default: { $ref: '#/components/responses/Problem' },
      },
    };
  }
  const problem = { [PROBLEM_TYPE]: { schema: components.convert(Problem, 'output') } };
  return {
    openapi: '3.1.0',
    info: {
      title: 'Hotseat',
      version: '1',
      license: { name: 'Apache-2.0', identifier: 'Apache-2.0' },
    },
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { Problem: { description: 'A failure.', content: problem } },
      schemas: components.schemas,
    },
  };
}
