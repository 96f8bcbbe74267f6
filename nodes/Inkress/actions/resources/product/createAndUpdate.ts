// Product: Create and Update. They are a plain table's, with the further changes that rules.ts asks for.
import { hasScope } from '../../../api/connection';
import { getRecord, PRODUCTS } from '../../../api/tables';
import type { Field } from '../../../parameters/fields';
import { valuesOf, type Parameters } from '../../../parameters/form';
import { at, type JsonObject } from '../../../records/json';
import type { ItemOperation, Run } from '../../runner/Operation';
import { create, createForm, targetOf, update, type TableResource } from '../../table/operations';
import { newProductDefaults } from './fields';
import { impliedBy, SALE_PRICE } from './rules';

/** The parameters as if the builder had added the implied changes to the collection `name`. */
function withImplied(parameters: Parameters, name: string, values: JsonObject): Parameters {
	const fields = {
		...valuesOf(parameters, name),
		...('unlimited' in values && { unlimited: values.unlimited }),
		...('data' in values && { discountedPrice: at(values, SALE_PRICE) }),
	};
	return { ...parameters, get: (other) => (other === name ? fields : parameters.get(other)) };
}

export function createProduct(
	resource: TableResource,
	required: Field[],
	optional: Field[],
): ItemOperation {
	const form = createForm(required, optional);
	const description = 'Add a product to the catalogue, visible and ready to sell';
	const plain = create(resource, description, form, newProductDefaults);
	return {
		...plain,
		plan(parameters, run) {
			const { values, notes } = impliedBy(form.read(parameters), undefined);
			notes.forEach((note) => run.hint(note));
			// A new product's defaults already count its stock.
			const isAsChosen = !('data' in values);
			return plain.plan(
				isAsChosen ? parameters : withImplied(parameters, 'additionalFields', values),
				run,
			);
		},
	};
}

/** Reads the product when only one of its two prices changes, since the other one decides. */
async function readIfNeeded(
	{ client, hint }: Run,
	id: number,
	changes: JsonObject,
): Promise<JsonObject | undefined> {
	const sale = at(changes, SALE_PRICE);
	const isNeeded = changes.price === undefined ? Number(sale) > 0 : sale === undefined;
	if (!isNeeded) return undefined;
	if (hasScope(client.connection, PRODUCTS.readScope)) return await getRecord(client, PRODUCTS, id);
	hint(
		"The node could not check that the sale price is below the price. To let it, add 'Products: Read' under 'Permissions' in the credential, and connect again.",
	);
	return undefined;
}

export function updateProduct(resource: TableResource, fields: Field[]): ItemOperation {
	const plain = update(resource, "Change a product's price, stock, text or visibility", fields);
	const form = createForm([], fields);
	return {
		...plain,
		plan(parameters, run) {
			const asChosen = plain.plan(parameters, run);
			const changes = form.read({ ...parameters, get: () => parameters.get('updateFields') });
			const target = targetOf(resource).read(parameters, run);
			return {
				...asChosen,
				async perform(writer) {
					// Read now and not in `check`, so that it shows what earlier items have changed.
					const id = await target.id();
					const { values, notes } = impliedBy(changes, await readIfNeeded(run, id, changes));
					const plan = plain.plan(withImplied(parameters, 'updateFields', values), run);
					await plan.check?.(writer);
					const product = await plan.perform(writer);
					for (const note of notes) run.hint(`Product ${id}: ${note}`);
					return product;
				},
			};
		},
	};
}
