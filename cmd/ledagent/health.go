package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"ledagent/internal/settings"
)

const (
	healthTimeout = 4 * time.Second
	// maxReasonLength is how many bytes of an unhealthy agent's answer are shown.
	maxReasonLength = 1024
)

// health asks the agent on this host for its /healthz. It stands in for curl,
// which the container image lacks. It never returns a usageError, because
// Docker reserves a health check's exit status 2.
func health(ctx context.Context) error {
	url, err := healthURL()
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	// Unlike the default transport, a new one ignores HTTP_PROXY.
	client := http.Client{Timeout: healthTimeout, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Do(request)
	if err != nil {
		return fmt.Errorf("the agent does not answer: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(io.LimitReader(response.Body, maxReasonLength)) // the status says enough without it
		return fmt.Errorf("unhealthy (status %d): %q", response.StatusCode, strings.TrimSpace(string(reason)))
	}
	_, err = fmt.Println("healthy")
	return err
}

// healthURL returns where the agent serves /healthz. It checks only HTTP_ADDR,
// so that a mistake in another setting cannot fail the health check.
func healthURL() (string, error) {
	raw, _ := settings.FromEnv()
	s, _, err := settings.Raw{HTTPAddr: raw.HTTPAddr}.Check()
	if err != nil {
		return "", err
	}
	if s.HTTPAddr == "" {
		return "", errors.New("LEDAGENT_HTTP_ADDR is off, so there is no /healthz to ask")
	}
	host, port, err := net.SplitHostPort(s.HTTPAddr)
	if err != nil {
		return "", err
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, port) + "/healthz", nil
}
