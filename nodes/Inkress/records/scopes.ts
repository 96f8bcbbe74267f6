/** Every scope that a builder can ask for, with the label that the credential shows. */
export const SCOPES = {
	'customers:read': { label: 'Customers: Read', grants: 'See customers and their addresses' },
	'customers:write': {
		label: 'Customers: Write',
		grants: 'Create and change customers and their addresses',
	},
	'financial_accounts:read': {
		label: 'Financial Accounts: Read',
		grants: 'See wallets and bank accounts (sensitive). Needed to create a payout.',
	},
	'merchant_profile:read': { label: 'Merchant Profile: Read', grants: 'See the business profile' },
	'merchant_profile:write': {
		label: 'Merchant Profile: Write',
		grants: 'Change the business profile',
	},
	'orders:read': { label: 'Orders: Read', grants: 'See orders, with their lines and details' },
	'orders:write': { label: 'Orders: Write', grants: 'Create orders and pay links, change orders' },
	'payouts:create': {
		label: 'Payouts: Create',
		grants: 'Ask Inkress to move money to a bank account. Inkress still approves each payout.',
	},
	'payouts:read': { label: 'Payouts: Read', grants: 'See payouts and their status' },
	'products:read': {
		label: 'Products: Read',
		grants: 'See products, variants, categories and tags',
	},
	'products:write': {
		label: 'Products: Write',
		grants: 'Create and change products, variants, categories and tags',
	},
	'wallet:read': {
		label: 'Wallet: Read',
		grants: 'See balances, and how much this app has brought in',
	},
	'webhooks:manage': {
		label: 'Webhooks: Manage',
		grants: "Manage this app's own webhooks. Needed by the Inkress Trigger.",
	},
} as const;

export type Scope = keyof typeof SCOPES;

/** None of these moves money or shows a bank account. Payout records embed one, so they are out. */
export const DEFAULT_SCOPES: Scope[] = [
	'customers:read',
	'customers:write',
	'merchant_profile:read',
	'orders:read',
	'orders:write',
	'products:read',
	'webhooks:manage',
];
