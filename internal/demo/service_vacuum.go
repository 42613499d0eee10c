package demo

const (
	vacuumPause   = 4
	vacuumStop    = 8
	vacuumReturn  = 16
	vacuumSpeed   = 32
	vacuumCommand = 256
	vacuumLocate  = 512
	vacuumSpot    = 1024
	vacuumState   = 4096
	vacuumStart   = 8192
)

func vacuumServices() []*service {
	return []*service{
		onEntities("vacuum.start", becomes("cleaning")).needing(vacuumStart),
		onEntities("vacuum.clean_spot", becomes("cleaning")).quietlyNeeding(vacuumSpot),
		onEntities("vacuum.pause", becomes("paused")).needing(vacuumPause),
		onEntities("vacuum.stop", becomes("idle")).needing(vacuumStop),
		onEntities("vacuum.locate", accepts).needing(vacuumLocate),
		onEntities("vacuum.return_to_base", func(c *call, e *entity) *failure {
			c.home.travel(e, "returning", "docked", nil, c.origin)
			return nil
		}).needing(vacuumReturn),
		onEntities("vacuum.set_fan_speed", chooses("fan_speed", "fan_speed_list"), need("fan_speed", text())).quietlyNeeding(vacuumSpeed),
		onEntities("vacuum.send_command", accepts, need("command", text()), may("params", anything())).quietlyNeeding(vacuumCommand),
	}
}
