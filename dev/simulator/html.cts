import type { Response } from 'express';

const STYLE = `
body { font: 16px/1.5 system-ui; max-width: 44rem; margin: 3rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100% }
td, th { border-bottom: 1px solid #ddd; padding: 0.4rem 1rem 0.4rem 0; text-align: left }
button, select { font: inherit; padding: 0.4rem 1.5rem }`;

export function escape(value: unknown): string {
	return String(value).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The cells are HTML. */
export function table(rows: string[][]): string {
	return `<table>${rows.map((cells) => `<tr><td>${cells.join('</td><td>')}</td></tr>`).join('')}</table>`;
}

export function show(response: Response, status: number, title: string, content: string): void {
	response.status(status).send(`<!doctype html><meta charset="utf-8"><title>${escape(title)}</title>
<style>${STYLE}</style>
<p style="color:#666"><a href="/">Inkress simulator</a>. No real account and no real money.</p><h1>${escape(title)}</h1>${content}`);
}
