package is31fl3749

const (
	lines    = 4
	channels = 24
	dots     = lines * channels
)

// Commands (Table 1). Those for a line or a function register take its number
// in bits 2:1.
const (
	cmdWritePWM      = 0x60
	cmdWriteScale    = 0x40
	cmdWriteFunction = 0x20
	cmdReadFC1       = 0xA2
	cmdReadResult    = 0xB4
	cmdReadFlags     = 0xDE
	cmdClearFlags    = 0x02
	cmdUpdate        = 0x08
	cmdReset         = 0x0E
)

// FC0 (Tables 6 to 11), beyond the fields that options set.
const (
	fc0GainShift = 9
	// fc0OutputTiming is DOE and TDO, which are all set at power-on.
	fc0OutputTiming = 7 << 35
)

// FC1 (Tables 12 to 17), beyond the fields that options set.
const (
	fc1Slave       = 2
	fc1Master      = 3
	fc1SyncMask    = 3
	fc1ShortCycle  = 1 << 2           // SCLT
	fc1Spread      = 1 << 6           // SSP
	fc1PullMask    = 7<<14 | 0xFF<<20 // PSWPD and CSPU, the de-ghost pulls
	fc1PowerSaving = 1 << 28
	fc1LineShift   = 35 // OSDS
	fc1DetectShort = 2 << 37
	fc1DetectOpen  = 3 << 37
	// fc1Reserved has the bits that no table names. What they read is not stated.
	fc1Reserved = 3<<4 | 3<<33 | 0xFF<<39
	// fc1ReadOnDO stays at its default, as DIE in FC0 does: a reset would
	// otherwise change the framing under the driver.
	fc1ReadOnDO = 1 << 47
)

// The fault flags (Table 19).
const (
	flagISETShort        = 1 << 0
	flagThermalShutdown  = 1 << 1
	flagOvercurrentShift = 4
	flagOvercurrentMask  = 0xF // a bit for each line
)
