package demo

const (
	lockOpen = 1

	alarmHome         = 1
	alarmAway         = 2
	alarmNight        = 4
	alarmTrigger      = 8
	alarmCustomBypass = 16
	alarmVacation     = 32

	sirenTurnOn  = 1
	sirenTurnOff = 2
)

// alarmCode disarms a panel that has a code_format.
const alarmCode = "1234"

func securityServices() []*service {
	code := may("code", text())
	services := []*service{
		onEntities("lock.lock", turnsBolt("locking", "locked"), code),
		onEntities("lock.unlock", turnsBolt("unlocking", "unlocked"), code),
		onEntities("lock.open", turnsBolt("opening", "open"), code).needing(lockOpen),
		onEntities("alarm_control_panel.alarm_disarm", disarm, code),
		onEntities("alarm_control_panel.alarm_trigger", becomes("triggered"), code).needing(alarmTrigger),
		onEntities("siren.turn_on", becomes(on),
			may("tone", text()), may("volume_level", between(0, 1)), may("duration", anyNumber())).needing(sirenTurnOn),
		onEntities("siren.turn_off", becomes(off)).needing(sirenTurnOff),
		onEntities("siren.toggle", toggles).needing(sirenTurnOn | sirenTurnOff),
	}
	for mode, feature := range map[string]int{
		"home": alarmHome, "away": alarmAway, "night": alarmNight, "custom_bypass": alarmCustomBypass, "vacation": alarmVacation,
	} {
		services = append(services, onEntities("alarm_control_panel.alarm_arm_"+mode, arms("armed_"+mode), code).needing(feature))
	}
	return services
}

// turnsBolt ends within the call, as Core's demo locks do.
func turnsBolt(passing, final string) entityHandler {
	return func(c *call, e *entity) *failure {
		c.home.update(e, passing, nil, c.origin)
		return c.set(e, final, nil)
	}
}

func arms(final string) entityHandler {
	return func(c *call, e *entity) *failure {
		if e.attributes["code_arm_required"] == true {
			if err := checkAlarmCode(c, e); err != nil {
				return err
			}
		}
		c.home.travel(e, "arming", final, nil, c.origin)
		return nil
	}
}

func disarm(c *call, e *entity) *failure {
	if err := checkAlarmCode(c, e); err != nil {
		return err
	}
	return c.set(e, "disarmed", nil)
}

func checkAlarmCode(c *call, e *entity) *failure {
	if e.attributes["code_format"] != nil && c.text("code") != alarmCode {
		return fail(codeValidation, "Invalid alarm code provided").translated("manual", "invalid_code", nil)
	}
	return nil
}
