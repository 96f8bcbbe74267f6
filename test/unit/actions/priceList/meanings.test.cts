// Lists whose headings or rows could be taken for something else.
import { listIn, rowsIn } from '../../../support/priceLists.cts';

const about = expect.stringContaining;

test.each(['Case price', 'Price per dozen', 'Price (carton)', 'Pack price'])('%s gives way to the price of one', (bulk) => {
	for (const one of ['Each', 'Unit', 'Unit price'])
		expect(rowsIn(`Item,${bulk},${one}\nMug,96,9.50`)).toEqual([{ title: 'Mug', price: 9.5 }]);
	expect(rowsIn(`Item,${bulk},Unit\nMug,96,box`)).toEqual([{ title: 'Mug', price: 96 }]);
	expect(() => listIn(`Item,${bulk},Unit\nMug,96,12`)).toThrow('More than one column');
});
