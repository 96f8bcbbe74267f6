// The triggers under the two other ways in which n8n can run polls.
import { triggerStories } from '../stories/triggers.cts';
import { tellStories } from '../support/stories.cts';

const SCHEDULER = { N8N_SCHEDULER_ENABLED: 'true', N8N_SCHEDULER_POLL_TRIGGERS_ENABLED: 'true' };

describe.each([
	['the durable scheduler', SCHEDULER],
	['durable cursors', { ...SCHEDULER, N8N_POLLER_DURABLE_CURSORS_ENABLED: 'true' }],
])('with %s', (_name, env) => tellStories(triggerStories, { launchOptions: () => ({ env }) }));
