/**
 * The one reader of text that people write: any Unicode encoding and line ending that editors
 * save, and YAML checked against a schema, with errors that give the line and the field.
 */
export { decodeText } from './text.js';
export { MAX_DOCUMENT_BYTES, parseYamlDocument } from './yaml.js';
