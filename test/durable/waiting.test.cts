// Wait for Payment in an n8n with strict defaults, which the other stories could not run in.
import { STRICT_ENV, strictWaitingStories } from '../stories/waiting.cts';
import { tellStories } from '../support/stories.cts';

tellStories(strictWaitingStories, { launchOptions: () => ({ env: STRICT_ENV }) });
