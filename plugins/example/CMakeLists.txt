cmake_minimum_required(VERSION 3.21)
project(hypriv-example LANGUAGES CXX)

find_package(hypriv 0.1 REQUIRED)
hypriv_add_plugin(hellinger-information hellinger_information.cpp)
