//go:build !profile

package main

func profile() (finish func()) { return func() {} }
