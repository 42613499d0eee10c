-- Has wrk check every reply: status 200, and a whole JSON text with the expected number of states.
-- Arguments: the text that each state has once, and that number. With a third, which is
-- a body to post, each reply must be the first argument exactly.
local threads = {}

function setup(thread) table.insert(threads, thread) end

function init(args)
  mark, expected, wrong = args[1], tonumber(args[2]), 0
  if args[3] then
    wrk.method, wrk.body, wrk.headers["Content-Type"] = "POST", args[3], "application/json"
  end
end

local function isWhole(body)
  if wrk.body then return body == mark end
  local count, at = 0, body:find(mark, 1, true)
  while at do count, at = count + 1, body:find(mark, at + 1, true) end
  local ends = body:sub(1, 1) .. body:sub(-1)
  return count == expected and (ends == "[]" or ends == "{}")
end

-- A reply that equals the last good one needs no second look.
function response(status, _, body)
  if status == 200 and (body == lastGood or isWhole(body)) then
    lastGood = body
  else
    wrong = wrong + 1
  end
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do failed = failed + thread:get("wrong") end
  io.write(string.format("\nchecked %d %d %d\n", summary.requests, failed, summary.duration))
end
