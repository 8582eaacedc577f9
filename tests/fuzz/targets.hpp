// Each target gives arbitrary bytes to a reader. The reader may refuse them with an InputError.
// Any other exception is a fault, and so is a result that breaks a property of the reader.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace hypriv::fuzz {

using Target = void (*)(std::string_view bytes);

/// By name, which is also the folder of the target's seeds.
const std::map<std::string, Target>& targets();

}  // namespace hypriv::fuzz
