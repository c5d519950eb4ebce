package setup_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ledagent/internal/hardware/detect"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/service"
	"ledagent/internal/settings"
	"ledagent/internal/setup"
)

// password has every character that a settings file treats specially.
const password = ` it's "$ecret" #\`

// passwordLine is how a settings file has it.
const passwordLine = `LEDAGENT_PASSWORD=" it's \"\$ecret\" #\\"` + "\n"

const simPanel = "LEDAGENT_PANELS=sign\nLEDAGENT_PANEL_SIGN_BOARD=led-shim\nLEDAGENT_PANEL_SIGN_BUS=sim\n"

var hatAt74 = detect.Suggestion{
	Setting: "BOARD", Choices: []string{"scroll-phat-hd", "scroll-hat-mini"}, Bus: "/dev/i2c-1", Addresses: []uint16{0x74},
}

// machine has an installed service whose saved id is hall, a board, and a broker.
type machine struct {
	setup.Options
	t *testing.T
	// openBroker needs no login. broker is the address of the same one behind a
	// relay that wants the password.
	openBroker *url.URL
	broker     string
	restarts   int
	output     strings.Builder
}

func newMachine(t *testing.T, settingsFile string) *machine {
	t.Parallel()
	dir := t.TempDir()
	m := &machine{t: t, openBroker: mqtttest.Broker(t)}
	m.broker = mqtttest.Start(t, m.openBroker, mqtttest.Faults{Password: password}).Addresses()
	m.Path = filepath.Join(dir, "ledagent.env")
	m.Service = service.Service{SettingsFile: m.Path, StateDir: dir}
	m.Out = &m.output
	m.Detect = func(io.Writer) []detect.Suggestion { return []detect.Suggestion{hatAt74} }
	m.Restart = func(context.Context) error {
		m.restarts++
		return nil
	}
	m.must(os.WriteFile(filepath.Join(dir, "id"), []byte("hall\n"), 0o600))
	m.must(os.WriteFile(m.Path, []byte(m.expand(settingsFile)), 0o600))
	return m
}

func (m *machine) must(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatalf("%v, after:\n%s", err, &m.output)
	}
}

// expand puts the broker's address in place of {broker}, and without its scheme in place of {host}.
func (m *machine) expand(text string) string {
	return strings.NewReplacer("{broker}", m.broker, "{host}", strings.TrimPrefix(m.broker, "tcp://")).Replace(text)
}

// run gives setup these answers. It must use them all, and never show the password.
func (m *machine) run(answers ...string) error {
	m.t.Helper()
	m.output.Reset()
	var lines []io.Reader // each line is a read of its own, so that setup cannot read ahead
	for _, answer := range answers {
		lines = append(lines, strings.NewReader(m.expand(answer)+"\n"))
	}
	m.In = io.MultiReader(lines...)
	err := setup.Run(m.t.Context(), m.Options)
	if unused, _ := io.ReadAll(m.In); len(unused) > 0 {
		m.t.Errorf("it did not ask for %q, after:\n%s", unused, &m.output)
	}
	if shown := fmt.Sprint(&m.output, err); strings.Contains(shown, "ecret") {
		m.t.Errorf("the password was shown:\n%s", shown)
	}
	return err
}

func (m *machine) wantFile(want string) {
	m.t.Helper()
	got, err := os.ReadFile(m.Path)
	m.must(err)
	if diff := cmp.Diff(m.expand(want), string(got)); diff != "" {
		m.t.Errorf("the settings file (-want +got):\n%s", diff)
	}
}

func (m *machine) wantOutput(parts ...string) {
	m.t.Helper()
	for _, part := range parts {
		if !strings.Contains(m.output.String(), part) {
			m.t.Errorf("the output lacks %q:\n%s", part, &m.output)
		}
	}
}

func (m *machine) wantError(err error, want string) {
	m.t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		m.t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func closedPort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func TestFirstAndSecondRun(t *testing.T) {
	m := newMachine(t, "# Mine\nTZ=UTC\n#LEDAGENT_BROKER=example\n\nLEDAGENT_PANEL_SIGN_ROTATE=180\n")
	m.must(m.run(
		"9", "2", // the board
		"http://wrong", closedPort(t), "sign", "wrong", // nothing listens, so only the address is asked again
		"{broker}",   // the password is refused, so only the login is asked again
		"", password, // Enter keeps the user name
	))
	m.wantOutput("Give a number from 1 to 4", "Give a host name", "no broker listens", "refused this user name or password",
		"The service is running", "  sudo ledagent send hall/sign text Hello\n")
	want := "# Mine\nTZ=UTC\n#LEDAGENT_BROKER=example\nLEDAGENT_BROKER={broker}\n\nLEDAGENT_PANEL_SIGN_ROTATE=180\n" +
		"LEDAGENT_PANELS=sign\nLEDAGENT_PANEL_SIGN_BOARD=scroll-hat-mini\nLEDAGENT_PANEL_SIGN_BUS=/dev/i2c-1\n" +
		"LEDAGENT_PANEL_SIGN_ADDRESS=0x74\nLEDAGENT_USERNAME=sign\n" + passwordLine
	m.wantFile(want)

	m.Detect = nil // the running agent's bus is left alone
	m.must(m.run("", "", ""))
	m.wantFile(want)
	if m.restarts != 2 {
		t.Errorf("%d restarts in two runs", m.restarts)
	}
}

// interrupter is an input that ends the context instead of answering.
type interrupter struct {
	cancel context.CancelFunc
	until  <-chan struct{}
}

func (i interrupter) Read([]byte) (int, error) {
	i.cancel()
	<-i.until
	return 0, io.EOF
}

func TestStoppingAtAnyQuestionChangesNothing(t *testing.T) {
	m := newMachine(t, "# Mine\n")
	answers := []string{"1", "{broker}", "sign", "wrong", ""}
	var typed strings.Builder
	for n, answer := range append(answers, "") {
		m.wantError(m.run(answers[:n]...), "the input ended before the last question was answered\nnothing was changed")

		ctx, cancel := context.WithCancel(t.Context())
		m.In = io.MultiReader(strings.NewReader(typed.String()), interrupter{cancel, t.Context().Done()})
		m.wantError(setup.Run(ctx, m.Options), "setup was interrupted\nnothing was changed")
		typed.WriteString(m.expand(answer) + "\n")
	}
	m.wantFile("# Mine\n")
	if files, _ := os.ReadDir(filepath.Dir(m.Path)); len(files) != 2 || m.restarts != 0 {
		t.Errorf("it left %v, and made %d restarts", files, m.restarts)
	}
}

func TestALoginInTheAddressIsNotShown(t *testing.T) {
	address := "tcp://sign:" + url.PathEscape(password) + "@{host}"
	const want = "LEDAGENT_BROKER={broker}\nLEDAGENT_USERNAME=sign\n" + passwordLine
	t.Run("in the file", func(t *testing.T) {
		m := newMachine(t, simPanel+"LEDAGENT_BROKER="+address+"\n")
		m.must(m.run("", "", ""))
		m.wantFile(simPanel + want)
	})
	t.Run("in an answer", func(t *testing.T) {
		m := newMachine(t, simPanel)
		m.must(m.run(address, "", ""))
		m.wantFile(simPanel + want)
	})
}

func TestAPasswordFileStaysUntilAPasswordIsTyped(t *testing.T) {
	secret := filepath.Join(t.TempDir(), "password")
	login := simPanel + "LEDAGENT_BROKER={broker}\nLEDAGENT_USERNAME=sign\n"
	fileLine := "LEDAGENT_PASSWORD_FILE=" + secret + "\n"
	m := newMachine(t, login+fileLine)
	m.must(os.WriteFile(secret, []byte(password+"\n"), 0o600))
	m.must(m.run("", "", ""))
	m.wantFile(login + fileLine)

	m.must(m.run("", "", "not\xffUTF-8", password+"\r"))
	m.wantOutput("That cannot be saved")
	m.wantFile(login + "#" + fileLine + passwordLine)
}

func TestTheLoginCanBeRemoved(t *testing.T) {
	m := newMachine(t, simPanel+"LEDAGENT_USERNAME=sign\n"+passwordLine)
	m.must(m.run(m.openBroker.String(), "-"))
	m.wantFile(simPanel + "LEDAGENT_USERNAME=\nLEDAGENT_PASSWORD=\nLEDAGENT_BROKER=" + m.openBroker.String() + "\n")
}

func TestABoardThatIsNotFound(t *testing.T) {
	m := newMachine(t, "")
	scans := 0
	m.Detect = func(w io.Writer) []detect.Suggestion {
		scans++
		fmt.Fprintln(w, "nothing answers")
		return []detect.Suggestion{{Setting: "CHIP", Choices: []string{"is31fl3749"}, Bus: "/dev/spidev0.0"}}
	}
	m.must(m.run("", "IS31FL3749", "/dev/i2c-1", "", "embedded"))
	m.wantOutput("nothing answers", "That is not a bus for the is31fl3749", "warning: LEDAGENT_PANEL_SIGN_SUPPLY_VOLTS")
	m.wantFile("LEDAGENT_PANELS=sign\nLEDAGENT_PANEL_SIGN_CHIP=is31fl3749\nLEDAGENT_PANEL_SIGN_BUS=/dev/spidev0.0\nLEDAGENT_BROKER=embedded\n")
	if scans != 2 {
		t.Errorf("it looked %d times, want 2", scans)
	}
}

func TestDetectingAgainKeepsThePanelsNameAndLimits(t *testing.T) {
	m := newMachine(t, "LEDAGENT_BROKER=embedded\nLEDAGENT_PANELS=door\nLEDAGENT_PANEL_DOOR_CHIP=is31fl3733\nLEDAGENT_PANEL_DOOR_MAX_CURRENT_MA=90\n")
	m.DetectAgain = true
	m.Detect = func(io.Writer) []detect.Suggestion {
		return []detect.Suggestion{
			hatAt74,
			{Setting: "BOARD", Choices: []string{"matrix-11x7"}, Bus: "/dev/i2c-1", Addresses: []uint16{0x77}},
			{Setting: "CHIP", Choices: []string{"is31fl3733"}, Bus: "/dev/i2c-3", Addresses: []uint16{0x50, 0x53}},
		}
	}
	m.must(m.run("", "none", "is31fl3736a", ""))
	m.wantFile("LEDAGENT_BROKER=embedded\nLEDAGENT_PANELS=door,sign\n#LEDAGENT_PANEL_DOOR_CHIP=is31fl3733\nLEDAGENT_PANEL_DOOR_MAX_CURRENT_MA=90\n" +
		"LEDAGENT_PANEL_DOOR_BOARD=scroll-phat-hd\nLEDAGENT_PANEL_DOOR_BUS=/dev/i2c-1\nLEDAGENT_PANEL_DOOR_ADDRESS=0x74\n" +
		"LEDAGENT_PANEL_SIGN_CHIP=is31fl3736a\nLEDAGENT_PANEL_SIGN_BUS=/dev/i2c-3\nLEDAGENT_PANEL_SIGN_ADDRESS=0x50,0x53\n")
}

func TestOtherMistakesAreNamedBeforeAnyQuestion(t *testing.T) {
	m := newMachine(t, simPanel+"LEDAGENT_PANEL_SIGN_GAMMA=9\n")
	m.wantError(m.run(), "first:\nLEDAGENT_PANEL_SIGN_GAMMA")
}

func TestAnIDThatAnotherAgentHas(t *testing.T) {
	m := newMachine(t, "")
	m.Service.StateDir = t.TempDir() // with no saved id
	hostID, _, err := service.ID(settings.Agent{})
	m.must(err)
	other, err := client.Dial(t.Context(), client.Options{Broker: settings.Broker{URLs: []*url.URL{m.openBroker}}, ClientID: "other"})
	m.must(err)
	defer other.Close()
	m.must(other.Publish(client.Message{Topic: "ledagent/" + hostID + "/availability", Payload: []byte("online"), Retained: true}))
	m.must(other.Flush(t.Context()))
	mqtttest.CatchUp(t, m.openBroker)

	m.must(m.run("", m.openBroker.String(), "", "group", hostID, "second-pi"))
	m.wantOutput("Another agent on this broker", "is reserved", "send second-pi/sign")
}

func TestAnotherFileDoesNotTouchTheService(t *testing.T) {
	m := newMachine(t, "")
	m.Path = filepath.Join(t.TempDir(), "my sign.env")
	m.must(m.run("", "embedded"))
	m.wantOutput("  ledagent --env-file '"+m.Path+"'\n", "  ledagent --env-file '"+m.Path+"' send ")
	if m.restarts != 0 {
		t.Error("it restarted the service")
	}
}

func TestAServiceThatDoesNotStart(t *testing.T) {
	m := newMachine(t, simPanel)
	m.Restart = func(context.Context) error { return errors.New("the job failed") }
	m.wantError(m.run("embedded"), "see journalctl -u ledagent\nthe job failed")
	m.wantFile(simPanel + "LEDAGENT_BROKER=embedded\n")

	m.Restart = func(context.Context) error { return service.ErrNoSystemd }
	m.must(m.run(""))
	m.wantOutput("The service was not started", "  sudo ledagent --env-file ")
}

func TestACertificateOrAccessRulesThatStandInTheWay(t *testing.T) {
	m := newMachine(t, simPanel)
	untrusted := mqtttest.Start(t, m.openBroker, mqtttest.Faults{Scheme: "ssl"}).Addresses()
	refusing := mqtttest.Start(t, m.openBroker, mqtttest.Faults{RefuseSubscriptions: true}).Addresses()
	err := m.run(untrusted, "sign", password, refusing)
	m.wantError(err, "nothing was changed")
	m.wantOutput("certificate is not trusted", "name their files in "+m.Path, "does not let this user read the agent's topics.\n\nUser name")
}
