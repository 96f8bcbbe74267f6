// Every test that waits for n8n's clock, side by side.
import { exampleStories } from '../stories/examples.cts';
import { triggerStories } from '../stories/triggers.cts';
import { waitingStories } from '../stories/waiting.cts';
import { tellStories } from '../support/stories.cts';

tellStories({ ...waitingStories, ...exampleStories, ...triggerStories });
