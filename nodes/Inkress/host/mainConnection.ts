import { NodeConnectionTypes } from 'n8n-workflow';

// Another community pack can put an old n8n-workflow in our path, and that one lacks this constant.
export const MAIN = NodeConnectionTypes?.Main ?? 'main';
