// The entry point of the language server.
import { createConnection } from 'vscode-languageserver/node';
import { serve } from './serve';

serve(createConnection());
