import { merge } from '../../../nodes/Inkress/records/json';

test('merging keeps a __proto__ key as plain data', () => {
	const merged = merge(
		{ a: { b: 1 } },
		JSON.parse('{"a": {"c": 2}, "__proto__": {"polluted": true}}'),
	);

	expect(JSON.stringify(merged)).toBe('{"a":{"b":1,"c":2},"__proto__":{"polluted":true}}');
	expect(merged.polluted).toBeUndefined();
});
