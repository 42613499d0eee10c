package demo

import (
	"slices"
	"strconv"
)

const (
	todoCreate  = 1
	todoDelete  = 2
	todoUpdate  = 4
	todoDetails = 16 | 32 | 64

	needsAction = "needs_action"
	completed   = "completed"
)

func todoServices() []*service {
	status := oneOf(needsAction, completed)
	item := []field{need("item", text()), may("due_date", text()), may("due_datetime", text()), may("description", text())}
	return []*service{
		onEntities("todo.get_items", func(c *call, e *entity) *failure {
			wanted := textsOf(c.data["status"])
			c.response[e.id] = object{"items": slices.DeleteFunc(append([]object{}, e.items...), func(item object) bool {
				return len(wanted) > 0 && !slices.Contains(wanted, textOf(item["status"]))
			})}
			return nil
		}, may("status", oneOrMore(status))).responding(onlyResponse),
		onEntities("todo.add_item", addItem, item...).needing(todoCreate),
		onEntities("todo.update_item", updateItem, append(item, may("rename", text()), may("status", status))...).
			withSomeOf("rename", "status", "due_date", "due_datetime", "description").needing(todoUpdate),
		onEntities("todo.remove_item", removeItems, need("item", oneOrMore(text()))).needing(todoDelete),
		onEntities("todo.remove_completed_items", func(c *call, e *entity) *failure {
			e.items = slices.DeleteFunc(e.items, func(item object) bool { return item["status"] == completed })
			return countItems(c, e)
		}).needing(todoDelete),
	}
}

func newItem(summary, status string) object {
	return object{"uid": registryID(newULID()), "summary": summary, "status": status}
}

func addItem(c *call, e *entity) *failure {
	if len(e.items) >= maxListLength {
		return fail(codeCoreError, "The list is full")
	}
	e.items = append(e.items, newItem(c.text("item"), needsAction))
	return editItem(c, e, e.items[len(e.items)-1])
}

func updateItem(c *call, e *entity) *failure {
	item, err := e.findItem(c.text("item"))
	if err != nil {
		return err
	}
	return editItem(c, e, item)
}

func editItem(c *call, e *entity, item object) *failure {
	for name, key := range map[string]string{
		"rename": "summary", "status": "status", "description": "description", "due_date": "due", "due_datetime": "due",
	} {
		if c.has(name) {
			item[key] = c.data[name]
		}
	}
	return countItems(c, e)
}

func removeItems(c *call, e *entity) *failure {
	var uids []any
	for _, name := range textsOf(c.data["item"]) {
		item, err := e.findItem(name)
		if err != nil {
			return err
		}
		uids = append(uids, item["uid"])
	}
	e.items = slices.DeleteFunc(e.items, func(item object) bool { return slices.Contains(uids, item["uid"]) })
	return countItems(c, e)
}

func (e *entity) findItem(name string) (object, *failure) {
	for _, item := range e.items {
		if item["uid"] == name || item["summary"] == name {
			return item, nil
		}
	}
	return nil, fail(codeValidation, "Unable to find to-do list item: %s", name).translated("todo", "item_not_found", object{"item": name})
}

// countItems publishes a list's state, which is the number of open items.
func countItems(c *call, e *entity) *failure {
	open := 0
	for _, item := range e.items {
		if item["status"] == needsAction {
			open++
		}
	}
	return c.set(e, strconv.Itoa(open), nil)
}
