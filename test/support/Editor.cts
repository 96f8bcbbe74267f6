import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

import { chromium } from 'playwright-core';

function findChromium() {
	const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
		['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
	);
	const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
	if (!found) throw new Error('Install Chromium, or set CHROMIUM to its path.');
	return found;
}

/** n8n's editor in Chromium, signed in, with every host but loopback cut off. */
export class Editor {
	async open(n8n, { colorScheme = 'light', width = 1400, height = 900 } = {}) {
		this.url = n8n.url;
		const args = [
			'--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
			'--disable-quic',
		];
		this.browser = await chromium.launch({ executablePath: findChromium(), args });
		this.context = await this.browser.newContext({
			viewport: { width, height },
			colorScheme,
			locale: 'en-US',
		});
		this.context.setDefaultTimeout(30_000);
		const [name, value] = n8n.api.cookie.split('=');
		await this.context.addCookies([{ name, value, url: n8n.url }]);
		this.page = await this.context.newPage();
		return this;
	}

	async close() {
		await this.browser?.close();
	}

	byId(testId) {
		return this.page.locator(`[data-test-id="${testId}"]`);
	}

	parameter(name) {
		return this.byId(`parameter-input-${name}`);
	}

	async choose(name, label) {
		await this.parameter(name).locator('input').first().click();
		await this.page
			.getByRole('option')
			.filter({ visible: true })
			.getByText(label, { exact: true })
			.click();
	}

	async addOption(label, button = 'Add Option') {
		const form = this.byId('node-parameters');
		await form.getByPlaceholder(button).or(form.getByText(button)).last().click();
		await this.page.getByText(label, { exact: true }).filter({ visible: true }).last().click();
	}

	async openNode(workflow, node) {
		await this.page.goto(`${this.url}/workflow/${workflow.id}/${node.id}`);
		await this.byId('node-parameters').waitFor();
	}

	/** Saved only when SCREENSHOTS names a folder. */
	async screenshot(name, target = this.page, clip = undefined) {
		const folder = process.env.SCREENSHOTS;
		if (!folder) return;
		mkdirSync(folder, { recursive: true });
		await this.page.waitForTimeout(400);
		await target.screenshot({ path: join(folder, `${name}.png`), clip });
	}
}
