const { readFileSync } = require('node:fs');

const { default: JestSequencer } = require('@jest/test-sequencer');

/** Stories mostly wait for n8n's clock, so they begin first and the other files run meanwhile. */
module.exports = class Sequencer extends JestSequencer {
	sort(tests) {
		const rank = ({ path, context }) =>
			readFileSync(path, 'utf8').includes('tellStories(') ? 0 : context.config.globalSetup ? 1 : 2;
		return super.sort(tests).sort((a, b) => rank(a) - rank(b));
	}
};
