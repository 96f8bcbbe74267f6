// Inkress stores a copy of a picture under an address of its own, so an import could not tell whether
// the picture has changed. The address that it came from is kept beside it.
// STORED FORMAT: that is `data.image_source` in the product.
import type { Field } from '../../../parameters/fields';
import { merge, type JsonObject } from '../../../records/json';

export function withImageSource(body: JsonObject): JsonObject {
	return body.image === undefined ? body : merge(body, { data: { image_source: body.image } });
}

export function notingImageSource(field: Field): Field {
	return { ...field, read: (value, reading) => withImageSource(field.read(value, reading)) };
}
