import { waitFor } from '../../dev/n8n/waiting';
import { seedCatalogue } from '../../dev/simulator/seed';
import { Editor } from '../support/Editor';
import { RealN8n } from '../support/RealN8n';

const real = new RealN8n();
const editor = new Editor();

beforeAll(async () => {
	await real.start();
	await real.api.call('DELETE', `/credentials/${real.credentialId}`);
	seedCatalogue(real.sim.world);
	await editor.open(real.n8n, { height: 1000 });
});
afterAll(async () => {
	await editor.screenshot('last');
	await editor.close();
	await real.stop();
});

async function findInPanel(entry) {
	await editor.byId('node-creator-plus-button').click();
	await editor.byId('node-creator-search-bar').fill('Inkress');
	await editor.screenshot('panel');
	await editor.byId('node-creator-item-name').getByText('Inkress', { exact: true }).click();
	await editor.screenshot('panel-actions');
	await editor.byId('node-creator-search-bar').fill(entry);
	await editor.byId('node-creator-item-name').getByText(entry, { exact: true }).click();
	await editor.byId('node-parameters').waitFor();
}

test('a new builder connects, sells a product and sees the payment arrive', async () => {
	const { page, context } = editor;
	await page.goto(`${editor.url}/workflow/new`);
	await findInPanel('Create order');
	await editor.screenshot('node');
	await page.getByRole('button', { name: /set up credential|connect/i }).click();
	await editor.byId('editCredential-modal').waitFor();
	await editor.screenshot('cred');
	console.log(
		await page.evaluate(() =>
			[
				...new Set([...document.querySelectorAll('[data-test-id]')].map((e) => e.dataset.testId)),
			].join(' '),
		),
	);
});
