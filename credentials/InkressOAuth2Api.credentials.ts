import type { Icon, ICredentialType, INodeProperties } from 'n8n-workflow';

import { CONSENT_PATH, HOSTS, SAFE_ORIGIN, TOKEN_PATH } from '../nodes/Inkress/records/hosts';
import { DEFAULT_SCOPES, SCOPES } from '../nodes/Inkress/records/scopes';

/** An unsafe custom origin yields no URL at all, so n8n stops before it sends the client secret. */
function endpoint(origin: 'apiUrl' | 'siteUrl', path: string): string {
	const custom = `(String($self["${origin}"]).match(${SAFE_ORIGIN}) || ["", ""])[1]`;
	const hosted = `$self["environment"] === "sandbox" ? "${HOSTS.sandbox[origin]}" : "${HOSTS.production[origin]}"`;
	return `={{ $self["environment"] === "custom" ? ${custom} : ${hosted} }}${path}`;
}

export class InkressOAuth2Api implements ICredentialType {
	name = 'inkressOAuth2Api';

	extends = ['oAuth2Api'];

	displayName = 'Inkress OAuth2 API';

	icon: Icon = { light: 'file:../icons/inkress.svg', dark: 'file:../icons/inkress.dark.svg' };

	documentationUrl =
		'https://github.com/n8n-nodes-inkress/n8n-nodes-inkress/blob/main/docs/connecting.md';

	// n8n puts Connect, Client ID and Client Secret above these, so the notice points to what follows.
	properties: INodeProperties[] = [
		{
			displayName:
				"Get the client ID and secret by registering an app under Developer Apps in your Inkress dashboard. When Inkress has approved the app, choose 'Environment' and 'Permissions' below. Then click 'Connect' at the top.",
			name: 'setupNotice',
			type: 'notice',
			default: '',
		},
		{
			displayName: 'Environment',
			name: 'environment',
			type: 'options',
			options: [
				{ name: 'Custom', value: 'custom', description: 'Another address, such as a simulator' },
				{ name: 'Production', value: 'production', description: 'Real orders and real money' },
				{ name: 'Sandbox', value: 'sandbox', description: "Inkress's test service" },
			],
			default: 'production',
		},
		{
			displayName: 'API URL',
			name: 'apiUrl',
			type: 'string',
			default: '',
			required: true,
			placeholder: 'e.g. https://api.example.com',
			hint: 'Enter the address with nothing after its name or port. It must start with https, unless it is on localhost.',
			displayOptions: { show: { environment: ['custom'] } },
		},
		{
			displayName: 'Site URL',
			name: 'siteUrl',
			type: 'string',
			default: '',
			required: true,
			placeholder: 'e.g. https://example.com',
			hint: "The site where you approve access. Enter it in the same way as 'API URL'.",
			displayOptions: { show: { environment: ['custom'] } },
		},
		{
			displayName: 'Permissions',
			name: 'permissions',
			type: 'multiOptions',
			options: Object.entries(SCOPES).map(([value, { label, grants }]) => ({
				name: label,
				value,
				description: grants,
			})),
			default: DEFAULT_SCOPES,
			hint: "Choose only those that your Inkress app has. If you change them after connecting, click 'Switch account'.",
			// True once the editor has filled in defaults. A list that it shows any earlier is emptied.
			displayOptions: { show: { grantType: ['pkce'] } },
		},
		{
			displayName: 'Webhook Secret',
			name: 'webhookSecret',
			type: 'string',
			typeOptions: { password: true },
			default: '',
			hint: 'Inkress shows it when you register the app, and it starts with whsec_. Only the Inkress Trigger needs it.',
		},
		{ displayName: 'Grant Type', name: 'grantType', type: 'hidden', default: 'pkce' },
		{
			displayName: 'Authorization URL',
			name: 'authUrl',
			type: 'hidden',
			default: endpoint('siteUrl', CONSENT_PATH),
		},
		{
			displayName: 'Access Token URL',
			name: 'accessTokenUrl',
			type: 'hidden',
			default: endpoint('apiUrl', TOKEN_PATH),
		},
		{
			displayName: 'Scope',
			name: 'scope',
			type: 'hidden',
			default: '={{ $self["permissions"].concat("offline_access").join(" ") }}',
		},
		{
			displayName: 'Auth URI Query Parameters',
			name: 'authQueryParameters',
			type: 'hidden',
			default: '',
		},
		{ displayName: 'Authentication', name: 'authentication', type: 'hidden', default: 'body' },
	];
}
