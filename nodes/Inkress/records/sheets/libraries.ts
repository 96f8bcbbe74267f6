// The only file that imports the libraries for CSV, deflate and XML. A verified pack may have no
// runtime dependencies, so dev/bundleLibraries.mjs replaces this file's build with a bundle.
export { parse as parseCsv } from 'csv-parse/sync';
export { Inflate } from 'fflate/browser';
export { Parser as XmlParser } from 'saxen';
