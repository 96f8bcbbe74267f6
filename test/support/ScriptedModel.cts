import { once } from 'node:events';

import express from 'express';

/** A chat endpoint on loopback that makes the tool calls of its script, and then says "Done". */
export class ScriptedModel {
	/** Each turn is a list of [tool, arguments], or 'refuse' for a request that fails. */
	script(turns) {
		Object.assign(this, { turns, requests: [] });
	}

	async start(api) {
		const app = express().use(express.json());
		app.post('/v1/chat/completions', ({ body }, response) => {
			const id = `${Date.now()}_${this.requests.push(body)}`;
			const turn = this.turns.shift();
			if (turn === 'refuse') return response.status(400).json({ error: { message: 'Refused' } });
			const calls = turn?.map(([name, args], index) => ({
				id: `call_${id}_${index}`,
				type: 'function',
				function: { name, arguments: JSON.stringify(args) },
			}));
			const message = { role: 'assistant', content: calls ? '' : 'Done', tool_calls: calls };
			const choices = [{ index: 0, message, finish_reason: calls ? 'tool_calls' : 'stop' }];
			response.json({ id: `chat_${id}`, object: 'chat.completion', choices });
		});
		this.server = app.listen(0, '127.0.0.1').unref();
		await once(this.server, 'listening');
		const url = `http://127.0.0.1:${this.server.address().port}/v1`;
		const id = await api.createCredential(
			{ apiKey: 'scripted', url },
			'openAiApi',
			'Scripted model',
		);
		this.credentials = { openAiApi: { id, name: 'Scripted model' } };
		return this;
	}

	/** What the tools answered. */
	get told() {
		return this.requests
			.at(-1)
			.messages.filter(({ role }) => role === 'tool')
			.map(({ content }) => content);
	}

	toolCalled(name) {
		return this.requests[0].tools.find((tool) => tool.function.name === name).function;
	}
}
