local workload = {}

---@param limit integer
---@return integer
function workload.count_primes(limit)
  local composite, count = {}, 0
  for number = 1, limit do composite[number] = false end
  for number = 2, limit - 1 do
    if not composite[number] then
      count = count + 1
      for multiple = number * number, limit, number do composite[multiple] = true end
    end
  end
  return count
end

---@param index integer
---@return integer
function workload.fibonacci(index)
  if index < 2 then return index end
  return workload.fibonacci(index - 1) + workload.fibonacci(index - 2)
end

---@param depth integer
---@return table
local function grow(depth)
  return depth == 0 and {} or { left = grow(depth - 1), right = grow(depth - 1) }
end

---@param tree table
local function walk(tree)
  coroutine.yield(1)
  for _, child in pairs(tree) do walk(child) end
end

---@param depth integer
---@param trees integer
---@return integer
function workload.tree_nodes(depth, trees)
  local nodes = 0
  for _ = 1, trees do
    for one in coroutine.wrap(function() walk(grow(depth)) end) do nodes = nodes + one end
  end
  return nodes
end

---@param steps integer
---@return number
function workload.series(steps)
  local sum = 0.0
  for step = 1, steps do sum = sum + 1 / math.sqrt(step) end
  return sum
end

---@param text string
---@return string
function workload.distinct_words(text)
  local seen, words = {}, {}
  for word in text:gsub("%l", string.upper):gmatch("%w+") do
    if not seen[word] then seen[word], words[#words + 1] = true, word end
  end
  table.sort(words, function(first, second) return first < second end)
  return table.concat(words, ",")
end

---@param action fun(number: integer): integer
---@param count integer
---@return integer sum, integer failures
function workload.try_each(action, count)
  local sum, failures = 0, 0
  for number = 1, count do
    local worked, result = pcall(action, number)
    if worked then sum = sum + result else failures = failures + 1 end
  end
  return sum, failures
end

return workload
