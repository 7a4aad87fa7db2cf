/** Words for the fields that a protocol's `describe` gives, so that a lab's `where` can be checked. */

export type FieldType = (
  | { readonly kind: 'address' | 'number' | 'boolean' | 'text' }
  | { readonly kind: 'keyword'; readonly keywords: readonly string[] }
  | { readonly kind: 'list'; readonly item: FieldType }
  | MapType
) & {
  /**
   * Any message of the type may have it or not. Without this, a message that lacks the field is of
   * another form, such as another version, and says nothing about it.
   */
  readonly optional?: boolean;
};

export interface MapType {
  readonly kind: 'map';
  readonly fields: ReadonlyMap<string, FieldType>;
}

export type FieldTypes = Readonly<Record<string, FieldType>>;

export const ADDRESS: FieldType = { kind: 'address' };
export const NUMBER: FieldType = { kind: 'number' };
export const TEXT: FieldType = { kind: 'text' };
export const FLAG: FieldType = { kind: 'boolean' };

export function oneOf(keywords: readonly string[]): FieldType {
  return { kind: 'keyword', keywords };
}

export function mapOf(fields: FieldTypes): MapType {
  return { kind: 'map', fields: new Map(Object.entries(fields)) };
}

export function optional(fields: FieldTypes): FieldTypes {
  const entries = Object.entries(fields).map(([name, type]) => [name, { ...type, optional: true }]);
  return Object.fromEntries(entries);
}

export function listOf(item: FieldType): FieldType {
  return { kind: 'list', item };
}
