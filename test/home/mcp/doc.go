// Package mcp tests /mcp against real Core, with the official TypeScript client.
package mcp
